/**
 * The searches that every host runs on every back end. It is sent to Deno and the browser as text, so it refers to
 * nothing outside itself, and takes and returns JSON.
 */
export async function backendSuite(ewald, { backend, atoms, ...options }) {
  const model = {
    ...atoms,
    positionsAngstrom: Float64Array.from(atoms.positionsAngstrom),
    atomicNumbers: Uint8Array.from(atoms.atomicNumbers),
    occupancies: Float32Array.from(atoms.occupancies),
    bFactors: Float32Array.from(atoms.bFactors),
    residueNumbers: Int32Array.from(atoms.residueNumbers),
  };
  const template = await ewald.makeTemplate(model, { pixelAngstrom: 3 }, { threads: 1 });
  const defocus = { firstAngstrom: 9000, secondAngstrom: 8200, angleRad: 0.5 };
  const poses = [
    [16.3, 17.6, 0.05, 0.5],
    [45.8, 30.1, 1.0, 3.7],
  ].map(([x, y, theta, psi]) => ({
    x,
    y,
    defocus,
    rotation: ewald.fromEuler({ phiRad: 0, thetaRad: theta, psiRad: psi }),
  }));
  const { image, particles: planted } = ewald.simulateMicrograph(template, {
    size: [62, 47],
    poses,
    score: [20, 28],
    defocus,
    seed: 3,
  });

  const searches = {};
  for (const strategy of ['exhaustive', 'fast']) {
    const settings = {
      strategy,
      defocus,
      orientations: { stepRad: Math.PI / 6, psiStepRad: Math.PI / 6 },
      thicknessAngstrom: 500,
      recordThreshold: 4,
    };
    const result = await ewald.search({ image, template }, settings, { backend, threads: 2, ...options });
    // The grid holds some rotations twice, as at phi 0 and 360°. Rounding decides which number wins such a tie.
    const rotationAt = (index) => (index < 0 ? Array(9).fill(0) : [...result.orientations.at(index)]);
    const maps = [];
    for (const plane of result.planeOffsetsAngstrom.keys()) {
      const { mean, sd, bestZ, bestOrientation } = await result.planeMaps(plane);
      maps.push({
        mean: [...mean],
        sd: [...sd],
        bestZ: [...bestZ],
        bestRotation: [...bestOrientation].flatMap(rotationAt),
      });
    }
    const particles = result.particles.map((found) => ({ ...found, peakRotation: rotationAt(found.peak.orientation) }));
    searches[strategy] = { backend: result.run.backend, particles, maps };
  }
  return { planted, searches };
}
