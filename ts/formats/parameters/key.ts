/** The shapes of the entries in the table of parameters. */

export type KeyGroup = 'Job' | 'Image' | 'Microscope' | 'CTF fit' | 'Template' | 'Search' | 'Picking' | 'Local search';

interface CommonKey {
  group: KeyGroup;
  help: string;
  aliases?: readonly string[];
}

export interface NumberKey extends CommonKey {
  kind: 'number';
  unit?: string;
  range: readonly [low: number, high: number];
  whole?: boolean;
  default?: number;
  /** Units that people use by mistake, each with its size in `unit`. */
  mistakenUnits?: Readonly<Record<string, number>>;
}

export interface NumbersKey extends CommonKey {
  kind: 'numbers';
  unit?: string;
  /** What each number is. */
  parts: readonly string[];
  /** What a single number stands for, if one will do. */
  ofOne?: (value: number) => number[];
  range: readonly [low: number, high: number];
}

export interface FlagKey extends CommonKey {
  kind: 'flag';
  default: boolean;
}

/** One of `choices`, or any number of them. */
export interface ChoiceKey extends CommonKey {
  kind: 'choice' | 'choices';
  choices: readonly string[];
  default?: string;
}

/** The name of an input file, of a folder, or any other text. */
export interface TextKey extends CommonKey {
  kind: 'file' | 'folder' | 'text';
  default?: string;
}

export type ParameterKey = NumberKey | NumbersKey | FlagKey | ChoiceKey | TextKey;

export type ParameterValue = number | number[] | boolean | string | string[];

export type ValueOf<Key> = Key extends { kind: 'number' }
  ? number
  : Key extends { kind: 'numbers' }
    ? number[]
    : Key extends { kind: 'flag' }
      ? boolean
      : Key extends { kind: infer Kind; choices: readonly (infer Choice)[] }
        ? Kind extends 'choice'
          ? Choice
          : Choice[]
        : string;
