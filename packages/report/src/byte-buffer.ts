const CHUNK_BYTES = 1 << 20;
const DIGIT_ZERO = 0x30;
const POINT = 0x2e;
const MINUS = 0x2d;

/** Builds a large file in chunks, with no string for each row. */
export class ByteBuffer {
  private bytes = Buffer.allocUnsafe(1024);
  private length = 0;

  get full(): boolean {
    return this.length >= CHUNK_BYTES;
  }

  /** Empties the buffer. What it held stays valid until the next write. */
  take(): Uint8Array {
    const chunk = this.bytes.subarray(0, this.length);
    this.length = 0;
    return chunk;
  }

  byte(value: number): void {
    this.reserve(1);
    this.bytes[this.length++] = value;
  }

  copy(source: Uint8Array, start = 0, end = source.length): void {
    this.reserve(end - start);
    const { bytes } = this;
    let at = this.length;
    for (let i = start; i < end; i++) bytes[at++] = source[i];
    this.length = at;
  }

  text(text: string): void {
    this.reserve(3 * text.length);
    this.length += this.bytes.write(text, this.length);
  }

  /** Writes `count / 1e9` with nine decimals, for a whole `count` below 1e10 in size. */
  billionths(count: number): void {
    if (count < 0) this.byte(MINUS);
    this.reserve(11);
    const { bytes, length } = this;
    const units = Math.floor(Math.abs(count) / 1e9);
    let rest = (Math.abs(count) - units * 1e9) | 0;
    bytes[length] = DIGIT_ZERO + units;
    bytes[length + 1] = POINT;
    for (let at = length + 10; at > length + 1; at--) {
      const tens = (rest / 10) | 0;
      bytes[at] = DIGIT_ZERO + rest - 10 * tens;
      rest = tens;
    }
    this.length += 11;
  }

  private reserve(count: number): void {
    if (this.length + count > this.bytes.length) this.bytes = Buffer.concat([this.bytes], 2 * (this.length + count));
  }
}
