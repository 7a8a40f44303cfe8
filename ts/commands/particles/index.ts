import type { Command } from 'commander';
import type { Host } from '../host';

export const addParticleCommands: (program: Command, host: Host) => void = () => undefined;
