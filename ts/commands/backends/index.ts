import type { Command } from 'commander';
import type { Host } from '../host';

export const addBackendCommands: (program: Command, host: Host) => void = () => undefined;
