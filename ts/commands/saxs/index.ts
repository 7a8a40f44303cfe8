import type { Command } from 'commander';
import type { Host } from '../../runs/host';
import { addChi2Command } from './chi2';
import { addCombineCommands } from './combine/index';
import { addDensityCommands } from './density/index';
import { addGuinierCommand } from './guinier';
import { addDebyeCommand } from './model/debye';
import { addHypredCommand } from './model/hypred';
import { addModelCommand } from './model/model';
import { addSelectCommand } from './model/select';
import { addSupportCommand } from './model/support';
import { addPrCommand } from './pr';
import { addRegridCommand } from './regrid';
import { acceptDenssSpelling } from './spelling';

export function addSaxsCommands(program: Command, host: Host): void {
  const saxs = program
    .command('saxs')
    .description('solution scattering: size, P(r), the fit of a model, and a 3D density')
    .addHelpText('after', '\nExample:\n  ewald saxs pr lysozyme.dat --out results');
  addGuinierCommand(saxs, host);
  addPrCommand(saxs, host);
  addModelCommand(saxs, host);
  addDensityCommands(saxs, host);
  addCombineCommands(saxs, host);
  addRegridCommand(saxs, host);
  addChi2Command(saxs, host);
  addDebyeCommand(saxs, host);
  addSupportCommand(saxs, host);
  addSelectCommand(saxs, host);
  addHypredCommand(saxs, host);
  acceptDenssSpelling(saxs);
}
