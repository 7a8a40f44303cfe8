export { EVERYDAY_KEYS, parseEveryday } from './everyday';
export type { KeyGroup, ParameterKey, ParameterValue } from './key';
export { FILE_KEYS, KEY_ENTRIES, PARAMETER_KEYS, withDefaults } from './keys';
export type { CompleteParameters, FileKeyName, KeyName, SearchParameters } from './keys';
export { overrideParameters } from './override';
export { parseParameter, parseParameters, readParameters, type ParameterFile } from './read';
export { formatValue, writeParameters } from './write';
