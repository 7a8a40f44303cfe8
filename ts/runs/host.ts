/** What a run on disk needs of its host: files, processes and a terminal. hosts/node and hosts/deno answer it. */
import type { Runtime } from '../compute/runtime';

/** The permissions that a search needs in Deno. docs/deno.md says why. */
export const DENO_FLAGS = [
  '--allow-read',
  '--allow-write',
  '--allow-env',
  '--allow-sys=hostname,systemMemoryInfo',
  '--unstable-webgpu',
];

export interface FileStatus {
  kind: 'file' | 'folder';
  bytes: number;
  modifiedMs: number;
}

export interface OpenFile {
  /** Fills `into` from byte `position`, and returns how many bytes there were. */
  read(into: Uint8Array, position: number): Promise<number>;
  /** Writes all of `bytes` at byte `position`. */
  write(bytes: Uint8Array, position: number): Promise<void>;
  truncate(bytes: number): Promise<void>;
  /** Waits until what was written is on the disk. */
  sync(): Promise<void>;
  close(): Promise<void>;
}

/** Failures are errors with a POSIX `code`, such as ENOENT, EEXIST or ENOSPC. */
export interface Files {
  /** `create` fails if the file exists; `update` makes it if it does not. */
  open(path: string, mode: 'read' | 'create' | 'update'): Promise<OpenFile>;
  /** Undefined where there is nothing. */
  status(path: string): Promise<FileStatus | undefined>;
  /** The names in a folder, in any order. */
  list(folder: string): Promise<string[]>;
  /** Makes its parents too. */
  makeFolder(path: string): Promise<void>;
  rename(from: string, to: string): Promise<void>;
  /** Removes a file or a whole folder, if it is there. */
  remove(path: string): Promise<void>;
}

export interface ProgramOutcome {
  status: number;
  stdout: string;
  stderr: string;
}

export interface WebReply {
  status: number;
  headers: Record<string, string>;
  body: Uint8Array;
}

/** All that a run on disk, and the command line, need of Node or Deno. */
export interface Host {
  /** Such as "Node 20.11.0". */
  name: string;
  runtime: Runtime;
  files: Files;
  workingFolder: string;
  /** The folder of the built files. */
  distFolder: string;
  /** The program and arguments that start Ewald again in this host. */
  selfCommand: string[];
  machineName: string;
  processId: number;
  /** Whether a process of this machine is alive. */
  isRunning(processId: number): boolean;
  environment(name: string): string | undefined;
  writeOut(text: string): void;
  writeError(text: string): void;
  /** The width of standard error, if that is a terminal. */
  terminalColumns(): number | undefined;
  /** Aborted by Ctrl-C or SIGTERM. */
  interrupted: AbortSignal;
  /** Runs a program with no shell. Undefined if it is not installed. */
  runProgram(program: string, args: string[], input?: string): Promise<ProgramOutcome | undefined>;
  /** Answers HTTP requests on 127.0.0.1 until interrupted, and returns the port. Port 0 takes any free one. */
  listen(
    port: number,
    answer: (request: { method: string; path: string; host: string }) => Promise<WebReply>,
  ): Promise<number>;
}
