import { ByteList, grown, LINE_FEED } from "./bytes.ts";
import type { Card } from "./card.ts";

/** Where the note starts, where the card starts, the file and the line. */
const RECORD = 4;

/** Cards kept as bytes, off the heap, until what they refer to is known. */
export class CardStore {
  count = 0;
  readonly text = new ByteList(64);
  private records = new Uint32Array(RECORD);

  add(card: Card): void {
    const at = RECORD * this.count++;
    if (at === this.records.length) this.records = grown(this.records, 2 * at);
    const { records, text } = this;
    records[at] = text.length;
    text.append(card.note, 0, card.note.length);
    records[at + 1] = text.length;
    text.append(card, card.start, card.end);
    text.push(LINE_FEED);
    records[at + 2] = card.file;
    records[at + 3] = card.line;
  }

  load(index: number, card: Card): Card {
    const { records, text } = this;
    const at = RECORD * index;
    card.note.length = 0;
    card.note.append(text, records[at], records[at + 1]);
    card.split(text, records[at + 1]);
    card.file = records[at + 2];
    card.line = records[at + 3];
    return card;
  }
}
