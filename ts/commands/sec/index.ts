import type { Command } from 'commander';
import type { Host } from '../host';

export const addSecCommand: (program: Command, host: Host) => void = () => undefined;
