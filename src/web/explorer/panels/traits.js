// Attributes and keywords, by how common they are inside a landmark and outside it.

import { percent, times, whole } from "../core/format.js";
import { h } from "../ui/dom.js";
import { list, listRow, meter } from "../map/parts.js";
import { hint, section } from "../ui/tables.js";
/** @import { Keyword, Trait } from "../core/types.js" */

/** @param {Trait} trait */
const traitName = ({ attribute, column, value, fitted, has }) =>
  h(
    "span",
    { class: "trait", title: attribute },
    has === false && h("em", {}, "lacks "),
    value === null ? column : [h("span", { class: "muted" }, `${column} `), value],
    !fitted && h("small", { title: "This column was kept out of the fit" }, " not fitted"),
  );

/** @type {(traits: Trait[], color: string, size: number) => HTMLElement} `size` is the number of members. */
export const traitList = (traits, color, size) =>
  list(
    traits.map((trait) =>
      listRow(null, traitName(trait), meter(trait.inside ?? 0, color, trait.outside ?? undefined), [
        percent(trait.inside),
        trait.known < size &&
          h(
            "small",
            { class: "aside", title: `${whole(size - trait.known)} more are blank` },
            `of ${whole(trait.known)}`,
          ),
      ]),
    ),
  );

/** @type {(keywords: Keyword[], color: string, within: string) => HTMLElement | false} */
export const keywordSection = (keywords, color, within) =>
  keywords.length > 0 &&
  section(
    "Keywords",
    list(
      keywords.map(({ text, share, lift }) =>
        listRow(null, h("span", { class: "trait", title: text }, text), meter(share, color), [
          percent(share),
          h("small", { class: "aside" }, times(lift)),
        ]),
      ),
    ),
    hint(
      `The part of the members whose text has it, and how many times that of ${within} this is.`,
    ),
  );

/**
 * Leaves out the rare values of a column that has a common one, since they only say the same again.
 * @param {Trait[]} traits
 */
export function withoutEchoes(traits) {
  const common = traits.filter(({ inside, outside }) => (inside ?? 0) > (outside ?? 0));
  return traits.filter(
    (trait) => common.includes(trait) || !common.some(({ column }) => column === trait.column),
  );
}
