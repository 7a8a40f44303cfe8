import { Explorer } from '../explorer/explorer';
import { EwaldApp } from './element';
import { ReportFrame } from './report-frame';

// A page may include the script twice.
if (!customElements.get('ewald-app')) {
  Explorer.define();
  customElements.define('ewald-report', ReportFrame);
  customElements.define('ewald-app', EwaldApp);
}
