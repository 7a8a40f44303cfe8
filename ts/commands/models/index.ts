import type { Command } from 'commander';
import type { Host } from '../host';

export const addModelCommands: (program: Command, host: Host) => void = () => undefined;
