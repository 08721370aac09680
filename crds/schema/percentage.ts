/** Whether `part` is more than a percentage of `whole`. In whole numbers, as 0.57 * 100 is less than 57. */
export function exceeds(part: number, whole: number, percentage: string): boolean {
  const millionths = BigInt(Math.round(Number.parseFloat(percentage) * 10_000));
  return BigInt(part) * 1_000_000n > BigInt(whole) * millionths;
}
