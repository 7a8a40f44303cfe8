export { addInfoCommand as addModelCommands } from '../info/index';
