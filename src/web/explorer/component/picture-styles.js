// How the marks of the picture look.

import { css } from "../ui/dom.js";

export const pictureSheet = css`
  .surface {
    position: relative;
    overflow: clip;
    outline-offset: -2px;
    cursor: grab;
    flex: 1;
    /* One finger scrolls the page. */
    touch-action: pan-y;
    user-select: none;

    & > * {
      position: absolute;
      width: 100%;
      height: 100%;
    }

    &.pointing {
      cursor: pointer;
    }

    text {
      font-weight: 600;
      text-anchor: middle;
      dominant-baseline: central;
    }
  }

  /* The painter reads its colours from these. */
  .terrain {
    border-color: var(--road-weak) transparent var(--road-strong) var(--accent);
    outline-color: var(--paper);
    color: var(--ink);
    transition:
      color 1ms,
      outline-color 1ms,
      border-color 1ms;
  }

  .terrain,
  .names {
    pointer-events: none;
  }

  .caption {
    text {
      fill: var(--ink);
      stroke: var(--paper);
      stroke-linejoin: round;
      stroke-opacity: 0.85;
      stroke-width: 3.2;
      paint-order: stroke;
      text-rendering: optimizeSpeed;
    }

    &.node text {
      font-weight: 450;
    }

    &.heading text {
      stroke: none;
    }

    rect {
      fill: var(--paper);
      stroke: var(--edge);
    }
  }

  .region-path {
    position: absolute;
    top: 10px;
    left: 10px;
    display: flex;
    max-width: calc(100% - 20px);
    padding: 0 4px;
    border: 1px solid var(--edge);
    border-radius: 8px;
    background: var(--paper);

    button {
      min-width: 0;
      max-width: 220px;
      padding: 4px;
      overflow: hidden;
      border: 0;
      background: none;
      color: var(--muted);
      font: inherit;
      font-size: 12.5px;
      text-overflow: ellipsis;
      white-space: nowrap;
      cursor: pointer;

      &:is(:hover, :last-child) {
        color: var(--ink);
      }

      & + button::before {
        margin-right: 8px;
        color: var(--muted);
        content: "›";
      }
    }
  }

  /* A map that has the page to itself takes the finger too, once it is larger than its frame. */
  :host([wheel="zoom"]) .surface.close {
    touch-action: none;
  }

  :is(.roads, .labels, .landmarks) {
    cursor: pointer;
    pointer-events: auto;
  }

  :is(.above, .hulls, .necks, .pin) {
    pointer-events: none;
  }

  .remark {
    position: absolute;
    bottom: 4px;
    left: 12px;
    padding: 0 8px;
    border-radius: 6px;
    background: color-mix(in srgb, var(--paper) 85%, transparent);
    color: var(--muted);
    font-size: 11.5px;
    pointer-events: none;
  }

  .hulls {
    stroke-linecap: round;
  }

  .roads g {
    --road: color-mix(in oklab, var(--road-strong) var(--shade), var(--road-weak));
    fill: none;

    path {
      transition: opacity 0.15s;
    }

    .casing {
      stroke: var(--paper);
    }

    .line {
      stroke: var(--road);
    }

    .head {
      fill: var(--road);
    }

    &.trail .line {
      stroke-dasharray: 6 4;
    }

    &.trail .casing {
      stroke: transparent;
    }

    &.dimmed path {
      opacity: 0.28;
    }

    &:is(:hover, .selected) {
      --road: var(--accent);

      path {
        opacity: 1;
      }
    }
  }

  .landmark {
    outline: none;

    .body {
      fill: var(--color);
      stroke: var(--paper);
      stroke-width: 4;
      paint-order: stroke;
    }

    .ring {
      fill: none;
      stroke-width: 2.5;
    }

    :where(.surface:not(.close)) &:hover .ring {
      stroke: color-mix(in oklab, var(--color) 45%, transparent);
    }

    &:is([aria-pressed="true"], :focus-visible) .ring {
      stroke: var(--ink);
    }

    &:focus-visible .ring {
      stroke-dasharray: 5 3;
    }

    &.vacant .body {
      fill: var(--paper);
      stroke: var(--color);
      stroke-dasharray: 2 2;
    }

    &.zooming .ring {
      stroke: var(--color);
      animation: ripple 0.9s ease-out infinite;
    }

    &.dividing .body {
      stroke: none;
    }
  }

  /* The terrain shows through the discs. */
  .painted .landmark:not(.vacant) {
    .body {
      fill-opacity: 0;
      stroke: none;
    }

    text {
      fill: var(--ink);
      stroke: var(--paper);
      stroke-linejoin: round;
      stroke-opacity: 0.85;
      stroke-width: 3.5;
      paint-order: stroke;
    }
  }

  .lassoing,
  .lassoing * {
    cursor: crosshair !important;
    touch-action: none !important;
  }

  .lasso {
    pointer-events: none;

    path {
      fill: var(--accent);
      fill-opacity: 0.1;
      fill-rule: evenodd;
      stroke: var(--accent);
      stroke-dasharray: 5 4;
      stroke-linejoin: round;
      stroke-width: 1.5;
    }
  }

  /* A neighbourhood's own links take the roads' place. */
  .among-neighbors .roads {
    opacity: 0.15;
  }

  @keyframes ripple {
    to {
      opacity: 0;
      scale: 1.35;
    }
  }

  .labels {
    path {
      stroke-width: 2;
      stroke-linecap: round;
    }

    rect {
      fill: var(--paper);
      fill-opacity: 0.7;
    }

    text {
      fill: var(--ink);
    }

    .minor {
      fill: var(--muted);
      font-weight: 450;
    }
  }

  .pin {
    .tie {
      stroke-dasharray: 0.1 8;
      stroke-linecap: round;
    }

    .marker {
      fill: var(--ink);
      fill-rule: evenodd;
      stroke: var(--paper);
      stroke-width: 3;
      paint-order: stroke;
    }

    rect {
      fill: var(--surface);
      stroke: var(--edge);
    }

    text,
    .name rect {
      fill: var(--ink);
    }

    .name text {
      fill: var(--paper);
    }
  }

  .pin .suggestion {
    fill: var(--paper);
    stroke: var(--caution);
    stroke-width: 1.5;

    path {
      stroke-dasharray: 5 4;
    }
  }
`;
