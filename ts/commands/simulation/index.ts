import type { Command } from 'commander';
import type { Host } from '../host';

export const addSimulationCommands: (program: Command, host: Host) => void = () => undefined;
