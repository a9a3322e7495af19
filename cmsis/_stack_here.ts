/** Its first frame shows how the engine spells this module's folder. */
export function stackInCmsis(): string | undefined {
  return new Error().stack;
}
