import type { Command } from 'commander';
import type { Host } from '../host';

export const addSearchCommands: (program: Command, host: Host) => void = () => undefined;
