/** Finds the items within a fixed distance of a position, without looking at all of them. */
interface Position {
  x: number;
  y: number;
}

export class Nearby<Item> {
  private readonly cells = new Map<number, { x: number; y: number; item: Item }[]>();

  constructor(private readonly distance: number) {}

  add({ x, y }: Position, item: Item): void {
    const key = this.keyOf(x, y);
    if (!this.cells.has(key)) this.cells.set(key, []);
    this.cells.get(key)!.push({ x, y, item });
  }

  /** Nearest first. */
  around({ x, y }: Position): Item[] {
    const steps = [-this.distance, 0, this.distance];
    return steps
      .flatMap((down) => steps.flatMap((across) => this.cells.get(this.keyOf(x, y, across, down)) ?? []))
      .map((held) => ({ item: held.item, distance: Math.hypot(held.x - x, held.y - y) }))
      .filter(({ distance }) => distance < this.distance)
      .sort((a, b) => a.distance - b.distance)
      .map(({ item }) => item);
  }

  private keyOf(x: number, y: number, across = 0, down = 0): number {
    return (
      Math.floor(x / this.distance) + Math.sign(across) + 65536 * (Math.floor(y / this.distance) + Math.sign(down))
    );
  }
}
