import { dirname, join } from 'pathe';
import type { Host } from './host';
import { findInput } from './request';

/** Paths in a table start at the project's folder: two above a job of RELION's, and three above cryoSPARC's exports. */
const PROJECT_FOLDERS = ['.', '..', '../..', '../../..'];

/** Finds a micrograph or a stack that another program's table names. */
export function findListed(host: Host, path: string, tableFile: string): Promise<string> {
  return findInput(host, path, ...PROJECT_FOLDERS.map((up) => join(dirname(tableFile), up)));
}
