import type { Command } from 'commander';
import type { Host } from '../../runs/host';
import { addBenchCommand } from './bench';
import { addDoctorCommand } from './doctor';

export function addBackendCommands(program: Command, host: Host): void {
  addDoctorCommand(program, host);
  addBenchCommand(program, host);
}
