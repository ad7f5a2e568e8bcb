// The element's theme, frame and controls. A page sets the `--netland-…` variables, or its `color-scheme`.

import { css } from "../ui/dom.js";
import { legendSheet } from "./legend-styles.js";
import { pictureSheet } from "./picture-styles.js";

const frameSheet = css`
  :host {
    display: block;
    box-sizing: border-box;
    height: 600px;
    overflow: clip;
    border: 1px solid light-dark(#d5d4cc, #39424f);
    border-radius: 10px;
    font-family: system-ui, sans-serif;
  }

  :host([hidden]),
  [hidden] {
    display: none !important;
  }

  * {
    box-sizing: border-box;
  }

  .frame,
  .tooltip {
    --paper: var(--netland-background, light-dark(#f8f7f3, #12161c));
    --surface: var(--netland-surface, light-dark(#ffffff, #191e26));
    --ink: var(--netland-text, light-dark(#1b222c, #e8ebf0));
    --accent: var(--netland-accent, light-dark(#17568c, #7fb8ee));
    --road-strong: var(--netland-road, light-dark(#2f3d52, #c3cede));
    --road-weak: color-mix(in oklab, var(--road-strong) 13%, var(--paper));
    --muted: color-mix(in oklab, var(--ink) 68%, var(--paper));
    --edge: color-mix(in oklab, var(--ink) 24%, var(--paper));
    --line: color-mix(in oklab, var(--ink) 11%, var(--paper));
    --wash: color-mix(in oklab, var(--ink) 7%, var(--surface));
    --caution: light-dark(#946200, #edb94f);
    --radius: 8px;
  }

  .frame {
    display: flex;
    flex-direction: column;
    height: 100%;
    /* In a very low element, the controls below the picture can still be reached. */
    overflow: hidden auto;
    background: var(--paper);
    color: var(--ink);
    font-size: 13px;
    font-weight: 400;
    line-height: 1.45;
    letter-spacing: normal;
    text-align: start;
    text-indent: 0;
    text-transform: none;
    white-space: normal;
    word-break: normal;
    overflow-wrap: normal;
    isolation: isolate;
    container-type: inline-size;
  }

  .picture {
    position: relative;
    display: flex;
    flex: 1;
    flex-direction: column;
    min-height: 160px;
  }

  p,
  ul {
    margin: 0;
    padding: 0;
    list-style: none;
  }

  strong {
    font-weight: 600;
  }

  small,
  .muted,
  .hint {
    color: var(--muted);
    font-size: 12px;
  }

  .numeric {
    font-variant-numeric: tabular-nums;
  }

  :focus-visible {
    outline: 2px solid var(--accent);
  }

  [tabindex="-1"]:focus-visible {
    outline: none;
  }

  .icon {
    flex: none;
    width: 18px;
    height: 18px;
    fill: none;
    stroke: currentColor;
    stroke-width: 1.6;
    stroke-linecap: round;
    stroke-linejoin: round;
  }

  .swatch {
    display: inline-block;
    flex: none;
    width: 10px;
    height: 10px;
    margin-right: 6px;
    border-radius: 50%;
    background: var(--color);
  }

  .card,
  .popup {
    border: 1px solid var(--line);
    border-radius: 10px;
    background: var(--surface);
    box-shadow: 0 6px 24px light-dark(#1b222c22, #00000080);
  }

  @media (prefers-reduced-motion: reduce) {
    * {
      animation: none !important;
    }
  }
`;

const controlSheet = css`
  button,
  input,
  select {
    color: inherit;
    font: inherit;
    accent-color: var(--accent);
  }

  button {
    padding: 0;
    border: 0;
    background: none;
    cursor: pointer;
  }

  .button,
  .quiet,
  .icon-button {
    display: inline-flex;
    flex: none;
    gap: 6px;
    align-items: center;
    height: 30px;
    padding: 0 8px;
    border-radius: var(--radius);
    color: var(--muted);
    white-space: nowrap;

    &:is(:hover, [aria-pressed="true"], [aria-expanded="true"]) {
      background: var(--wash);
      color: var(--ink);
    }
  }

  .button,
  select,
  input[type="search"] {
    min-width: 0;
    height: 30px;
    padding: 0 8px;
    border: 1px solid var(--edge);
    border-radius: var(--radius);
    background: var(--surface);
    color: var(--ink);
    text-overflow: ellipsis;
  }

  .toolbar {
    display: flex;
    flex-wrap: wrap;
    gap: 4px 14px;
    align-items: center;
    padding: 7px 10px;
    border-bottom: 1px solid var(--line);

    & > :empty {
      display: none;
    }

    [inert] {
      opacity: 0.45;
    }
  }

  .tools {
    position: relative;
    z-index: 2;
    display: flex;
    flex: 1 1 100%;
    gap: 6px;
    align-items: center;
    min-width: 0;

    [aria-pressed="true"] {
      border-color: var(--accent);
      background: color-mix(in oklab, var(--accent) 12%, var(--surface));
    }
  }

  .coloring {
    display: flex;
    gap: 6px;
    align-items: center;
    min-width: 70px;
    color: var(--muted);
    white-space: nowrap;

    select {
      max-width: 170px;
    }
  }

  .filter-menu {
    .popup > :first-child {
      display: grid;
      grid-template-columns: 1fr 1fr;
      gap: 6px;
    }

    .values {
      max-height: 230px;
      margin-top: 6px;
      overflow: auto;
    }

    label,
    p {
      display: flex;
      gap: 6px;
      align-items: center;
      padding: 3px 6px;
    }

    label span {
      flex: 1;
    }
  }

  .color-key,
  .chips,
  .row {
    display: flex;
    flex-wrap: wrap;
    gap: 2px 4px;
    align-items: center;
    min-width: 0;
  }

  .color-key > *,
  .chip {
    display: flex;
    align-items: center;
    max-width: 230px;
    padding: 1px 7px;
    border-radius: 12px;
    font-size: 12px;

    small {
      margin-left: 5px;
      font-size: 11px;
    }

    .icon {
      width: 14px;
      margin-left: 4px;
    }

    &.unused {
      opacity: 0.45;
    }
  }

  .chip,
  .color-key > :is(button:hover, [aria-pressed="true"]) {
    background: var(--surface);
    box-shadow: inset 0 0 0 1px var(--edge);
  }

  :is(.color-key > *, .chip, .values label) > span {
    overflow: hidden;
    text-overflow: ellipsis;
    white-space: nowrap;
  }

  .search {
    display: flex;
    flex: 0 1 220px;
    align-items: center;
    min-width: 90px;

    input {
      width: 100%;
      padding-left: 30px;
    }

    & > .icon {
      position: absolute;
      margin-left: 7px;
      color: var(--muted);
      pointer-events: none;
    }

    [role="option"] {
      display: grid;
      grid-template-columns: minmax(0, 1fr) fit-content(50%);
      gap: 12px;
      padding: 6px 8px;
      border-radius: 6px;
      cursor: pointer;

      & > * {
        overflow: hidden;
        text-overflow: ellipsis;
        white-space: nowrap;
      }

      &:is(:hover, [aria-selected="true"]) {
        background: color-mix(in oklab, var(--accent) 12%, transparent);
      }
    }

    .hint:not(:empty) {
      padding: 6px 8px;
    }
  }

  .search .popup {
    left: 0;
  }

  .popup {
    position: absolute;
    top: calc(100% + 4px);
    width: min(340px, 100%);
    padding: 6px;
  }

  .notice,
  .details {
    position: absolute;
    bottom: 10px;
    display: flex;
    gap: 6px 14px;
    padding: 8px 12px;
    overflow-wrap: anywhere;

    &:empty {
      visibility: hidden;
    }
  }

  .notice {
    right: 10px;
    align-items: center;
    max-width: min(400px, 100% - 20px);

    progress {
      display: block;
      width: 100%;
      accent-color: var(--accent);
    }
  }

  .details {
    left: 10px;
    flex-direction: column;
    align-items: start;
    width: min(290px, 100% - 20px);
    max-height: 55%;
    overflow: auto;

    :is(header, ul) {
      width: 100%;
    }

    :is(header, li) {
      display: flex;
      gap: 12px;
      align-items: center;
      justify-content: space-between;
    }

    header .icon-button {
      margin: -4px -8px -4px 0;
    }

    .numeric {
      flex: none;
    }
  }

  @container (width < 640px) {
    .popup {
      left: 0;
    }

    /* The words stay for a screen reader. */
    .tools :is(.button, .coloring) > span {
      position: absolute;
      width: 1px;
      overflow: hidden;
      clip-path: inset(50%);
    }

    /* The card keeps to a strip, or it would cover what it describes. */
    .details {
      flex-flow: row wrap;
      width: calc(100% - 20px);
      max-height: max(35%, 122px);

      /* The buttons stay in sight, and a long sentence scrolls. */
      p {
        order: 1;
        width: 100%;
      }

      ul {
        display: none;
      }
    }

    /* Many values would leave the picture no room. */
    .color-key {
      flex-wrap: nowrap;
      overflow-x: auto;

      & > * {
        flex: none;
      }
    }
  }

  .wheel-hint {
    position: absolute;
    top: 12px;
    left: 50%;
    padding: 4px 12px;
    border-radius: 14px;
    background: var(--ink);
    color: var(--paper);
    opacity: 0;
    translate: -50%;
    pointer-events: none;
  }
`;

export const SHEETS = [frameSheet, controlSheet, legendSheet, pictureSheet];
