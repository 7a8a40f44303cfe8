import type { Command } from 'commander';
import type { Host } from '../host';
import { addDensityCommands } from './density/index';
import { addGuinierCommand } from './guinier';
import { acceptDenssSpelling } from './spelling';

export function addSaxsCommands(program: Command, host: Host): void {
  const saxs = program
    .command('saxs')
    .description('solution scattering: size, P(r), the fit of a model, and a 3D density')
    .addHelpText('after', '\nExample:\n  ewald saxs pr lysozyme.dat --out results');
  addGuinierCommand(saxs, host);
  addDensityCommands(saxs, host);
  acceptDenssSpelling(saxs);
}
