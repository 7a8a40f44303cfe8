import { EwaldApp } from './element';
import { ReportFrame } from './report-frame';

// A page may include the script twice.
if (!customElements.get('ewald-app')) {
  customElements.define('ewald-report', ReportFrame);
  customElements.define('ewald-app', EwaldApp);
}
