import type { Command } from 'commander';
import type { Host } from './host';

export const addServeCommand: (program: Command, host: Host) => void = () => undefined;
