// What `<netland-map>` offers to a page. docs/component.md shows it in use.

/** Nodes are selected if `nodes`, `regions` or `lassos` holds them, and the filter lets them through. */
export interface Selection {
  /** Ids. */
  nodes?: string[];
  /** Paths such as "3.0". A landmark's is its index. */
  regions?: string[];
  lassos?: Lasso[];
  /** Adds the nodes that are up to so many links away. */
  steps?: number;
  /** Ids that are left out in any case. */
  except?: string[];
  /** A road such as "0-3", in place of nodes. */
  road?: string;
}

/** The members of a region that lie inside a polygon, in the atlas's plane. */
export interface Lasso {
  region: string;
  polygon: number[][];
}

/** For each column, the values to keep. Null stands for a blank. */
export type Filter = Record<string, (string | null)[]>;

/** The middle and the width of what is in sight, in the atlas's plane. It suits any screen. */
export interface View {
  x: number;
  y: number;
  width: number;
}

/** A node's id, a region, the smallest region that holds a selection, or a view. Null is the whole map. */
export type Destination = string | { region: string } | { selection: Selection } | View | null;

/** What the map shows. Each is a property and, but for `selection`, an attribute such as `color-by`. */
export interface Settings {
  selection: Selection;
  /** The id of the node that bears the marker. */
  marker: string | null;
  /** A column's name. Null colours by landmark. */
  colorBy: string | null;
  filter: Filter;
  /** False keeps a map out of layers, though its roads mostly run one way. */
  layers: boolean;
  /** The one type of link whose roads are drawn. */
  linkType: string | null;
  /** How many of the major roads are drawn. Null leaves that to the map. */
  roads: number | null;
  /** The index of the period that is shown. Null is all time. */
  period: number | null;
}

export interface Request {
  method?: "GET" | "POST";
  query?: Record<string, string | number | boolean | null | undefined>;
  json?: object;
  signal?: AbortSignal;
  /** The user did nothing to cause it, so a refusal is no reason to ask for a key. */
  unasked?: boolean;
}

/** Where a map's data comes from. */
export interface Source {
  /** The map's id. */
  map: string;
  /** Answers as netland's HTTP API does, for a path such as `maps/ID/atlas`. It rejects with an Error. */
  call(path: string, request?: Request): Promise<any>;
}

/** A two-way channel, such as a notebook's. */
export interface Channel {
  /** The other end is to reply with the same `id`, and an `answer` or a `problem`. */
  send(message: { id: string; method: string; path: string; query: object; json?: object }): void;
  listen(onReply: (reply: { id: string; answer?: unknown; problem?: Problem }) => void): void;
}

export interface Problem {
  status: number;
  code: string;
  detail: string;
}

export interface Landmark {
  index: number;
  name: string;
  size: number;
  color: string;
}

export interface Selected {
  /** The ids of all the nodes, drawn or not, the best linked first. */
  nodes: string[];
  selection: Selection;
}

/** What sets the selected nodes apart. */
export interface Profile {
  size: number;
  sentence: string;
  /** The path of the smallest region that holds them all, if one does. */
  region: string | null;
  /** How many of them each landmark holds. */
  landmarks: number[];
  traits: { column: string; value: string | null; inside: number | null; outside: number | null }[];
  keywords: { text: string; share: number; lift: number }[];
  /** The best linked. */
  hubs: { id: string; label: string; landmark: number | null; degree: number }[];
}

export interface Events {
  /** The user or `select` has changed which nodes are selected. */
  "netland-select": CustomEvent<Selected>;
  /** The user asks to divide a landmark. Unless it is canceled, the element shows the finer map. */
  "netland-zoom": CustomEvent<{ landmark: number; into: number }>;
  /** The camera has come to rest, with the middle of the picture in `regions`. */
  "netland-view": CustomEvent<{ view: View | null; regions: { path: string; name: string }[] }>;
  /** The user is changing settings. Cancel it to set them yourself. */
  "netland-change": CustomEvent<Partial<Settings>>;
  /** A map is shown, and again when its atlas is there. */
  "netland-load": CustomEvent<{ id: string; landmarks: Landmark[]; hasAtlas: boolean }>;
  "netland-error": CustomEvent<{ error: Error }>;
}

export interface MapApi extends Settings {
  /** Takes the place of the attributes `src` and `key`. */
  source: Source | null;
  /** Null for the whole map. Setting it moves the camera at once. */
  view: View | null;
  /** Selects as the user would. Ids will do for a selection. */
  select(selection: Selection | string[] | string | null): Promise<Selected>;
  /** Waits for the map if need be, and rejects if it has no such node or region. */
  flyTo(destination: Destination): Promise<void>;
  profile(): Promise<Profile>;
}

export interface NetlandMap extends HTMLElement, MapApi {}
export const NetlandMap: { prototype: NetlandMap; new (): NetlandMap };

/** From a map's address in the API or the explorer, or from a share's. */
export function httpSource(address: string, key?: string | null): Source;
export function messageSource(map: string, channel: Channel): Source;
/** From the JSON that an HTML report holds. */
export function inlineSource(data: any): Source;

/** React 19 hands these on as they are. It keeps `key` for itself, so give `api-key`. */
export type ReactProps = Partial<Settings & Pick<MapApi, "source" | "view">> & {
  [Name in keyof Events as `on${Name}`]?: (event: Events[Name]) => void;
} & {
  src?: string;
  "api-key"?: string;
  "color-by"?: string;
  wheel?: "zoom";
  id?: string;
  key?: string | number;
  className?: string;
  style?: object;
  ref?: { current: NetlandMap | null } | ((map: NetlandMap | null) => void);
};

declare global {
  interface HTMLElementTagNameMap {
    "netland-map": NetlandMap;
  }
  interface GlobalEventHandlersEventMap extends Events {}
}

declare module "react" {
  namespace JSX {
    interface IntrinsicElements {
      "netland-map": ReactProps;
    }
  }
}
