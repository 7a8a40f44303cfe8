/** Every command, in the order of the help. */
import type { Command } from 'commander';
import type { Host } from '../runs/host';
import { addBackendCommands } from './backends/index';
import { addInfoCommand } from './info/index';
import { addParticleCommands } from './particles/index';
import { addSaxsCommands } from './saxs/index';
import { addSearchCommands } from './search/index';
import { addSecCommand } from './sec/index';
import { addServeCommand } from './serve';
import { addSimulationCommands } from './simulation/index';

export function addAllCommands(program: Command, host: Host): void {
  addSearchCommands(program, host);
  addParticleCommands(program, host);
  addInfoCommand(program, host);
  addSimulationCommands(program, host);
  addSaxsCommands(program, host);
  addSecCommand(program, host);
  addServeCommand(program, host);
  addBackendCommands(program, host);
}
