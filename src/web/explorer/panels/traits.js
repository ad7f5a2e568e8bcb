// Attributes, by how common they are inside a landmark and outside it.

import { percent } from "../core/format.js";
import { h } from "../ui/dom.js";
import { list, listRow, meter } from "../map/parts.js";
/** @import { Trait } from "../core/types.js" */

/** @param {Trait} trait */
const traitName = ({ attribute, column, value, fitted, has }) =>
  h(
    "span",
    { class: "trait", title: attribute },
    has === false && h("em", {}, "lacks "),
    value === null ? column : [h("span", { class: "muted" }, `${column} `), value],
    !fitted && h("small", { title: "This column was kept out of the fit" }, " not fitted"),
  );

/** @type {(traits: Trait[], color: string) => HTMLElement} */
export const traitList = (traits, color) =>
  list(
    traits.map((trait) =>
      listRow(
        null,
        traitName(trait),
        meter(trait.inside ?? 0, color, trait.outside ?? undefined),
        percent(trait.inside),
      ),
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
