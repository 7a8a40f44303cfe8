// Linux reaches every GPU through a file in /dev. Without one, hosts skip the drivers, which start slowly and noisily.

export const NO_DEVICE_FILE = 'this machine has no GPU device in /dev';

/** The kernel's own drivers, NVIDIA's, WSL's, and those of Tegra and Mali boards. */
export const isGpuDeviceFile = (name: string): boolean => /^(dri$|nvidia|dxg$|nvhost|nvgpu|mali)/.test(name);
