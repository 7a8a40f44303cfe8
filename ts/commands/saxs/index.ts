import type { Command } from 'commander';
import type { Host } from '../host';

export const addSaxsCommands: (program: Command, host: Host) => void = () => undefined;
