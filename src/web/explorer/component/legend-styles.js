// How the strips below the picture look: the periods, and the key with its controls.

import { css } from "../ui/dom.js";

export const legendSheet = css`
  .period-slider {
    display: flex;
    flex-wrap: wrap;
    align-items: center;
    gap: 4px 12px;
    padding: 8px 16px;
    border-top: 1px solid var(--line);
    background: var(--surface);

    input {
      flex: 1 1 140px;
      padding: 0;
      accent-color: var(--accent);
    }

    .caption {
      min-width: 30ch;
      color: var(--muted);
    }

    strong {
      color: var(--ink);
    }
  }

  .legend {
    display: flex;
    flex-wrap: wrap;
    gap: 8px 20px;
    align-items: center;
    min-height: 62px;
    padding: 8px 12px 8px 20px;
    border-top: 1px solid var(--line);
  }

  .key {
    color: var(--muted);
    font-size: 11.5px;

    b {
      display: block;
      color: var(--ink);
      font-weight: 550;

      .muted {
        font-weight: 400;
      }
    }

    & > div,
    input {
      display: flex;
      gap: 6px;
      align-items: center;
      height: 24px;
      margin: 0;
    }

    .widths {
      display: flex;
      gap: 5px;
      align-items: center;
      min-width: 100px;
    }

    .lifts {
      display: flex;
      gap: 6px;
      align-items: center;
    }

    select {
      max-width: 150px;
      height: 24px;
      padding-block: 0;
      font-size: inherit;
    }

    circle {
      fill: var(--edge);
    }

    .trail {
      width: 44px;
      border-top: 3px dashed var(--muted);
    }

    .width {
      width: 18px;
      background: color-mix(in oklab, var(--road-strong) 50%, var(--road-weak));
    }
  }

  .ramp {
    width: 56px;
    height: 8px;
    border-radius: 4px;
    background: linear-gradient(to right in oklab, var(--road-weak), var(--road-strong));
  }

  .keys-to-map,
  .map-controls {
    display: flex;
    gap: 4px 16px;
    align-items: center;
  }

  .keys-to-map {
    flex-wrap: wrap;
  }

  .map-controls {
    flex: 1 1 300px;
    justify-content: space-between;
    min-width: 0;
  }

  .road-control {
    flex: 0 1 260px;
    min-width: 0;
    white-space: nowrap;

    b {
      overflow: hidden;
      text-overflow: ellipsis;
    }

    input {
      width: 100%;
    }
  }

  @container (width < 480px) {
    .legend {
      padding-left: 12px;
    }

    .keys-to-map {
      column-gap: 10px;
    }

    .key {
      font-size: 10.5px;

      .widths {
        width: 92px;
      }
    }

    .ramp {
      width: 30px;
    }
  }

  .camera-controls {
    display: flex;
    margin-left: auto;
    border: 1px solid var(--line);
    border-radius: var(--radius);
    background: var(--surface);
  }
`;
