export { particleFiles, scanFiles } from './files';
