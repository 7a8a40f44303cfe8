/** A vitest reporter that fails the run if a test was skipped. .ci/run adds it where the tests' public data is at hand. */
export default class NoSkips {
  onTestRunEnd(modules) {
    for (const module of modules) {
      for (const test of module.children.allTests('skipped')) {
        console.error(`No test may be skipped here, but "${test.fullName}" was. ${test.result().note ?? ''}`);
        process.exitCode = 1;
      }
    }
  }
}
