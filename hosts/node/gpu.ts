export const findAdapters: (limit: number) => Promise<GPUAdapter[]> = async () => [];
