/** Adds numbers as the decimals that they are written as, so that neither their order nor the database matters. */
export class ExactSum {
  #digits = 0n;
  /** How many of the digits stand after the point. */
  #scale = 0;

  add(value: number | bigint): void {
    if (typeof value === 'bigint' || Number.isSafeInteger(value)) this.#add(BigInt(value), 0);
    else {
      const [mantissa = '', exponent] = value.toExponential().split('e');
      const [whole, fraction = ''] = mantissa.split('.');
      this.#add(BigInt(whole + fraction), fraction.length - Number(exponent));
    }
  }

  /** Plain digits for a sum of integers. */
  toString(): string {
    return this.#scale === 0 ? String(this.#digits) : `${this.#digits}e-${this.#scale}`;
  }

  #add(digits: bigint, scale: number): void {
    if (scale > this.#scale) {
      this.#digits *= 10n ** BigInt(scale - this.#scale);
      this.#scale = scale;
    }
    this.#digits += scale === this.#scale ? digits : digits * 10n ** BigInt(this.#scale - scale);
  }
}
