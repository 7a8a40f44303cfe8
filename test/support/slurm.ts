import { spawn, spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { chmodSync, existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { need, run, scratchFolder } from './environment';

const PATH = `${process.env.PATH}:/usr/sbin`;

export async function until(isReady) {
  while (!(await isReady())) await sleep(100);
}

async function freePorts(count) {
  const servers = Array.from({ length: count }, () => createServer().listen(0, '127.0.0.1'));
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const ports = servers.map((server) => server.address().port);
  await Promise.all(servers.map((server) => once(server.close(), 'close')));
  return ports;
}

/** A node of two CPUs and one pretended GPU. Arrays hold three tasks. The partition "later" starts down. */
async function configuration(folder) {
  const [controllerPort, nodePort] = await freePorts(2);
  const machine = hostname().split('.')[0];
  return `ClusterName=test
SlurmctldHost=${machine}(127.0.0.1)
SlurmctldPort=${controllerPort}
SlurmdPort=${nodePort}
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
AuthType=auth/munge
AuthInfo=socket=${folder}/munge.socket
SlurmUser=root
StateSaveLocation=${folder}/state
SlurmdSpoolDir=${folder}/spool
SlurmctldPidFile=${folder}/slurmctld.pid
SlurmdPidFile=${folder}/slurmd.pid
SlurmctldLogFile=${folder}/slurmctld.log
SlurmdLogFile=${folder}/slurmd.log
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
MessageTimeout=100
MaxArraySize=3
GresTypes=gpu
NodeName=node NodeHostname=${machine} NodeAddr=127.0.0.1 CPUs=2 RealMemory=4000 Gres=gpu:1
PartitionName=main Nodes=node Default=YES State=UP
PartitionName=later Nodes=node State=DOWN
`;
}

/**
 * Starts a private Slurm on loopback, which stops when the test ends. Its commands reach it through `env`. `settings` are
 * more lines for slurm.conf.
 */
export async function startSlurm(context, settings = '') {
  const isInstalled = spawnSync('which', ['munged', 'slurmctld', 'slurmd', 'sbatch'], { env: { PATH } }).status === 0;
  need(context, isInstalled && process.getuid?.() === 0, 'Slurm and MUNGE, and to run as root');
  const folder = scratchFolder();
  chmodSync(folder, 0o755);
  for (const name of ['state', 'spool']) mkdirSync(join(folder, name));
  writeFileSync(join(folder, 'munge.key'), randomBytes(128), { mode: 0o600 });
  writeFileSync(join(folder, 'slurm.conf'), (await configuration(folder)) + settings);
  writeFileSync(join(folder, 'gres.conf'), 'Name=gpu File=/dev/null\n');
  const env = { ...process.env, PATH, SLURM_CONF: join(folder, 'slurm.conf') };

  const daemons = [];
  const start = (program, args) => {
    const child = spawn(program, args, { env, stdio: 'ignore' });
    daemons.unshift({ child, ended: once(child, 'exit') });
  };
  const untilAlive = (isReady) =>
    until(() => {
      const dead = daemons.find(({ child }) => child.exitCode !== null);
      if (dead) throw new Error(`${dead.child.spawnfile} ended with ${dead.child.exitCode}.`);
      return isReady();
    });
  const ask = async (program, ...args) => {
    const { status, stdout, stderr } = await run(program, args, { env });
    if (status !== 0) throw new Error(`${program}: ${stderr}`);
    return stdout.trim();
  };
  const drained = () => untilAlive(async () => (await ask('squeue', '--noheader')) === '');
  context.onTestFinished(async () => {
    await ask('scancel', '--user=root')
      .then(drained)
      .catch(() => {});
    for (const { child, ended } of daemons) await (child.kill(), ended);
  });

  const mungeFiles = ['key', 'pid', 'seed', 'log'].map((kind) => `--${kind}-file=${folder}/munge.${kind}`);
  start('munged', ['--foreground', '--force', `--socket=${folder}/munge.socket`, ...mungeFiles]);
  await untilAlive(() => existsSync(join(folder, 'munge.socket')));
  start('slurmctld', ['-D']);
  start('slurmd', ['-D', '-N', 'node']);
  await untilAlive(
    async () => (await ask('sinfo', '--noheader', '--partition=main', '--format=%t').catch(() => '')) === 'idle',
  );
  return { env, ask, drained };
}
