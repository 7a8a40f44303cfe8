import { bytesOf } from '../../formats/bytes';
import { writeRotations } from '../../formats/rotations';
import type { SearchResult } from '../../matching/result';
import type { OutputFile } from '../output-file';
import { SmapFrame } from './frame';
import { allHits, highHits, survivalList } from './hit-lists';
import { mapFiles, particleStacks } from './maps';
import { finalList, frealignList, matlabTable, scoreList } from './particle-lists';

/** SMAP's files of the particles, and a grid's survival histogram. */
export function particleFiles(result: SearchResult): OutputFile[] {
  const { particles } = result;
  return [
    { name: 'list_final.txt', content: finalList(particles, new SmapFrame(result)) },
    { name: 'particles.par', content: frealignList(particles, result.imagePixelAngstrom) },
    { name: 'particles.txt', content: scoreList(particles) },
    { name: 'particles.mat', content: matlabTable(particles) },
    ...(result.plan ? [] : [{ name: 'search_SH.txt', content: survivalList(result) }]),
    ...particleStacks(result),
  ];
}

/** SMAP's files of the whole scan of a grid, which come to gigabytes for a whole micrograph. */
export function scanFiles(result: SearchResult): OutputFile[] {
  const frame = new SmapFrame(result);
  return [
    ...mapFiles(result, frame),
    { name: 'search_listAboveThreshold.dat', content: () => allHits(result, frame) },
    { name: 'highVals.txt', content: () => highHits(result, frame) },
    { name: 'search_SDs.dat', content: bytesOf(result.templateSds) },
    { name: 'rotations.txt', content: () => writeRotations(result.orientations) },
  ];
}
