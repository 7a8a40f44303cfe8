// Counts what the GPU correlator does as it runs: calls by wrapping the device, and bytes by making every shader tally
// its own accesses to storage arrays. Caches are not modelled, so a byte that is read twice counts twice.
import { BLOCK_ROTATIONS } from '../../ts/compute/correlator';
import { noiseProblem } from '../../ts/compute/rate';
import { USAGE } from '../../ts/compute/webgpu/gpu';
import { openGpuCorrelator } from '../../ts/compute/webgpu/search/correlator';
import { Random } from '../../ts/math/random';
import { randomRotation } from '../../ts/math/rotation';

const ELEMENT_BYTES = { f32: 4, vec2f: 8, vec4f: 16, vec4u: 16 };
const IMAGE_SIZED = ['spectra', 'halfDone', 'blockSums', 'totals'];
const COUNTERS = 64;

/** Adds a counter to `counters` for each storage array of `code`, and returns code that feeds them. */
function instrument(code, kernel, counters) {
  const own = [...code.matchAll(/var<storage, \w+> (\w+): array<(\w+)>/g)]
    .filter(([, , type]) => type in ELEMENT_BYTES)
    .map(([, array, type]) => ({ array, slot: counters.push({ kernel, array, bytes: ELEMENT_BYTES[type] }) - 1 }));
  for (const { array } of own) {
    code = code.replace(new RegExp(`\\b${array}\\[([^\\]]*)\\]`, 'g'), `${array}[count_${array}(u32($1))]`);
  }
  const [entry, attributes, parameters] = code.match(/(@compute.*)\nfn main\((.*)\) \{/);
  const plain = parameters.replace(/@builtin\(\w+\) /g, '');
  return `${code.replace(entry, `fn counted(${plain}) {`)}
    @group(1) @binding(0) var<storage, read_write> tallies: array<atomic<u32>>;
    ${own.map(({ array }) => `var<private> tally_${array}: u32;`).join('\n')}
    ${own.map(({ array }) => `fn count_${array}(at: u32) -> u32 { tally_${array}++; return at; }`).join('\n')}
    ${attributes} fn main(${parameters}) {
      counted(${plain.replace(/: \w+/g, '')});
      ${own.map(({ array, slot }) => `atomicAdd(&tallies[${slot}], tally_${array});`).join('\n')}
    }`;
}

/** Replaces a method by `replacement(original, ...arguments)`, and returns the object. */
function intercept(object, method, replacement) {
  const original = object[method].bind(object);
  object[method] = (...args) => replacement(original, ...args);
  return object;
}

function watch(device) {
  const calls = { dispatches: 0, submissions: 0, readBacks: 0, bytesReadBack: 0 };
  const counters = [];
  const tallies = device.createBuffer({
    size: 4 * COUNTERS,
    usage: USAGE.storage | USAGE.copySource | USAGE.copyTarget,
  });
  const entries = [{ binding: 0, resource: { buffer: tallies } }];
  intercept(device, 'createShaderModule', (create, { label, code }) =>
    create({ code: instrument(code, label, counters) }),
  );
  intercept(device.queue, 'submit', (submit, commands) => (calls.submissions++, submit(commands)));
  intercept(device, 'createBuffer', (create, descriptor) =>
    intercept(create(descriptor), 'mapAsync', (map, mode) => {
      calls.readBacks++;
      calls.bytesReadBack += descriptor.size;
      return map(mode);
    }),
  );
  intercept(device, 'createCommandEncoder', (create) =>
    intercept(create(), 'beginComputePass', (begin) => {
      const pass = intercept(
        begin(),
        'dispatchWorkgroups',
        (dispatch, ...size) => (calls.dispatches++, dispatch(...size)),
      );
      return intercept(pass, 'setPipeline', (set, pipeline) => {
        set(pipeline);
        pass.setBindGroup(1, device.createBindGroup({ layout: pipeline.getBindGroupLayout(1), entries }));
      });
    }),
  );
  return {
    reset() {
      for (const name in calls) calls[name] = 0;
      device.queue.writeBuffer(tallies, 0, new Uint32Array(COUNTERS));
    },
    async take() {
      const taken = { ...calls };
      const staging = device.createBuffer({ size: tallies.size, usage: USAGE.mapRead | USAGE.copyTarget });
      const encoder = device.createCommandEncoder();
      encoder.copyBufferToBuffer(tallies, 0, staging, 0, tallies.size);
      device.queue.submit([encoder.finish()]);
      await staging.mapAsync(1);
      const counts = new Uint32Array(staging.getMappedRange());
      return {
        calls: taken,
        arrays: counters.map((counter, slot) => ({ ...counter, bytes: counter.bytes * counts[slot] })),
      };
    },
  };
}

/**
 * Runs one full block within the default limits, in batches as large as a fast board would take. Returns the block's
 * `calls`, and passes per correlation (a pass is 4 bytes a pixel) by kernel and array.
 */
export async function countTraffic(adapter, workload) {
  const device = await adapter.requestDevice();
  const watcher = watch(device);
  const { setup, layers } = noiseProblem(workload);
  const watched = { info: adapter.info, limits: adapter.limits, requestDevice: async () => device };
  const correlator = await openGpuCorrelator(watched, setup, Infinity);
  try {
    await correlator.load(layers);
    watcher.reset();
    const random = new Random(1);
    await correlator.correlate(
      Float32Array.from(Array.from({ length: BLOCK_ROTATIONS }, () => randomRotation(random)).flat()),
    );
    const { calls, arrays } = await watcher.take();
    const correlations = BLOCK_ROTATIONS * workload.planes;
    const passes = arrays.map(({ kernel, array, bytes }) => ({
      kernel,
      array,
      kind: IMAGE_SIZED.includes(array) ? 'image' : array === 'twiddles' ? 'twiddles' : 'template',
      passes: bytes / correlations / (4 * workload.size ** 2),
    }));
    const passesOf = (wanted) => passes.reduce((sum, row) => sum + (row.kind === wanted ? row.passes : 0), 0);
    return { correlations, calls, passes, passesOf };
  } finally {
    correlator.close();
  }
}
