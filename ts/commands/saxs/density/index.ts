import type { Command } from 'commander';
import type { Host } from '../../../runs/host';
import { addAlignCommand } from './align';
import { addAllCommand } from './all';
import { addAverageCommands } from './average';
import { addDensityCommand } from './density';
import { addFscCommands } from './fsc';
import { addMapCommands } from './map';
import { addMapProfileCommand } from './map-profile';

export function addDensityCommands(saxs: Command, host: Host): void {
  addDensityCommand(saxs, host);
  addAllCommand(saxs, host);
  addAlignCommand(saxs, host);
  addAverageCommands(saxs, host);
  addFscCommands(saxs, host);
  addMapCommands(saxs, host);
  addMapProfileCommand(saxs, host);
}
