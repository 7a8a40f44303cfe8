/** Reports and files of densities. A file's name is the ending that follows the user's prefix, such as "_avg.mrc". */
export { averageFiles, ensembleFiles, fscFile, mapFiles, reconstructionFiles, type MapFormat } from './files';
export { averageReport, densityWarnings, ensembleReport, fscReport, reconstructionReport } from './report';
export { averageJson, describeResolution, densityJson, describeDensity, ensembleJson, resolutionJson } from './summary';
