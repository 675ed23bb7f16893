// The messages of live/protocol.py, and what a host gives the player. This file holds only types.

/**
 * @typedef {object} Host
 * @property {(request: Request) => Promise<Answer>} ask Sends a request. A failure resolves as an answer.
 * @property {(change: Change) => void} commit Takes changed settings, and later loads a new `Page`.
 * @property {boolean} makesGifs Whether it answers a `GifRequest`.
 * @property {HTMLElement} [screen] What goes full screen, if more than the player.
 *
 * @typedef {{ at: number, texts: Record<string, string> }} Change
 */

/**
 * @typedef {{ type: "slice", token: string, run: string, have: Record<string, number>, want: number[] }} SliceRequest
 * @typedef {{ type: "preview", token: string, settings: Record<string, string>, clock: number | null, moving: boolean }} PreviewRequest
 * @typedef {{ type: "probe", token: string, view: string, frame: number, row: number, column: number }} ProbeRequest
 * @typedef {{ type: "download", token: string, id: string, name: string, frame: number | null, controls: string[] }} DownloadRequest
 * @typedef {{ type: "gif", token: string, pictures: string[], milliseconds: number[] }} GifRequest
 * @typedef {{ type: "map", token: string, id: string | null, have: number }} MapRequest
 * @typedef {SliceRequest | PreviewRequest | ProbeRequest | DownloadRequest | GifRequest | MapRequest} Request
 */

/**
 * @typedef {{ id: string, title: string, kind?: string, note?: string, data?: Json[], layout?: Json, legend?: Json[], image?: string, tab?: string, gap?: boolean, leads?: boolean, strip?: boolean, photo?: boolean, captioned?: boolean, floor?: number, pending?: string, empty?: string, probe?: Record<string, number>, editor?: string, control?: string, series?: string[], basis?: string, pinned?: Json[], marks?: Record<string, [number, string]> }} View
 * @typedef {{ traces?: Record<number, Json>, image?: string, caption?: string }} ViewChange
 * @typedef {Record<string, ViewChange> & { caption?: string }} Frame Changes by view id.
 * @typedef {Record<string, any>} Json
 * @typedef {{ label: string, color: string, dash: string }} TrackStyle
 * @typedef {{ id: string, clock: string, limit: number, halfSteps: boolean, tracks: TrackStyle[] }} RunMessage
 * @typedef {{ run: string, label: string, color: string, dash: string }} PinMessage
 * @typedef {{ id: string, panels: View[][], grid: Record<string, string>, grids: Record<string, Record<string, string>>, logX: boolean, pins: PinMessage[] }} SceneMessage
 * @typedef {{ status: string, message: string, rows: number, end: number }} TrackStatus
 * @typedef {{ series: Record<string, object>, frames: Record<number, Frame>, keyRows: number[], tracks: TrackStatus[], complete: boolean }} Slice
 * @typedef {{ token: string, run: RunMessage, scene: SceneMessage, first: Slice }} Opening
 * @typedef {{ restart: Opening }} Restart
 * @typedef {{ lines?: string[], columns?: number[], shares?: number[], ends?: number[][] }} Readout
 * @typedef {{ progress: number, doing: string }} Progress
 * @typedef {{ fileName: string, mediaType: string, data: Blob }} SavedFile
 * @typedef {{ name: string, label: string, symbol: string, texts: string[], words: string[], low: number, high: number, log: boolean, whole: boolean, zoomed: boolean }} MapAxis
 * @typedef {{ axes: MapAxis[], parameters: [string, string][], measures: [string, string][], measure: string, limit: number, seconds: number, limits: [number, string][], method: string, fixed: boolean }} MapAbout
 * @typedef {{ place: number[], status: string, numbers: Record<string, number | null>, noise: Record<string, number>, picture: string, message: string }} MapCell
 * @typedef {{ id: string, about: MapAbout, cells: MapCell[], complete: boolean, problem: string }} MapSlice
 * @typedef {{ gone: true }} Gone
 * @typedef {{ refused: string }} Refused
 * @typedef {{ failed: string }} Failed
 * @typedef {{ unreachable: true }} Unreachable The host's own answer when it gets none. Asking again may help.
 * @typedef {Slice | Opening | Restart | Readout | MapSlice | Progress | SavedFile | Gone | Refused | Failed | Unreachable} Answer
 */

/**
 * @typedef {{ kind: string, name: string, label: string, help: string, role: string, text: string, options?: [string, string][], autoplay?: [number, number] | null, sweep?: string[], owner?: Record<string, string>, replaced?: string, term?: string, unit?: [number, string] | null, changes?: Record<string, string> }} ControlMessage
 * @typedef {{ name: string, label: string, help: string, ofIterate: boolean, controls: [string, string][], copied: boolean, keeps: string[] }} DownloadMessage
 * @typedef {{ controls: string[] }} Brief
 * @typedef {{ scene: SceneMessage, token?: string, run?: RunMessage, first?: Slice, controls?: ControlMessage[], choices?: Record<string, string>, downloads?: DownloadMessage[], lesson?: string | null, brief?: Brief | null, paused?: boolean, heard?: number | null, session?: string }} Page
 */

export {};
