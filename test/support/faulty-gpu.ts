/** Makes a working WebGPU device compute wrongly without raising an error, as a bad driver or a failing board does. */

function wrap(owner, name, replacement) {
  const original = owner[name].bind(owner);
  owner[name] = (...args) => replacement(original, ...args);
}

/** It runs nothing, so all that is read back is zero. */
export function returnsZeros(device) {
  wrap(device.queue, 'submit', (submit) => submit([]));
}

/** Its correlations are one part in a thousand too high. Its norms are right. */
export function isSlightlyWrong(device) {
  wrap(device, 'createShaderModule', (create, module) =>
    create({ ...module, code: module.code.replace('value * scales', 'value * scales * 1.001') }),
  );
}

/** Its correlations are right, but those in every fourth column never reach the list of hits. */
export function losesHits(device) {
  wrap(device, 'createShaderModule', (create, module) =>
    create({ ...module, code: module.code.replace('x >= keptColumns ||', 'x % 4u == 0u || x >= keptColumns ||') }),
  );
}

/** Once `hasFailed()`, it leaves out the last workgroups of the pass over the columns, whose old values then stay. */
export const skipsWorkOnce = (hasFailed) => (device) => {
  wrap(device, 'createCommandEncoder', (createEncoder) => {
    const encoder = createEncoder();
    wrap(encoder, 'beginComputePass', (begin) => {
      const pass = begin();
      let kernel;
      wrap(pass, 'setPipeline', (set, pipeline) => {
        kernel = pipeline.label;
        set(pipeline);
      });
      wrap(pass, 'dispatchWorkgroups', (dispatch, x, ...rest) =>
        dispatch(kernel === 'columns' && hasFailed() ? x - 1 : x, ...rest),
      );
      return pass;
    });
    return encoder;
  });
};
