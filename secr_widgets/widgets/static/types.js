// What the kernel and the browser say to each other. Lengths are metres. Time is in occasions,
// or in draws when a chain is played.

/** @typedef {[number, number]} Point */

/**
 * @typedef {object} Scene
 * @property {Point} origin The south-west corner.
 * @property {number} side From west to east.
 * @property {Chart} [chart] Present if this is a chart, and not a square map.
 * @property {"m" | "km"} units For the scale bar.
 * @property {string} description For those who cannot see the canvas.
 * @property {string} hint What a click does; empty if nothing.
 * @property {boolean} [brush] A press on bare ground starts a stroke, which is sent as a drag.
 */

/**
 * @typedef {object} Chart
 * @property {number} height In the units of its y axis.
 * @property {number} aspect The canvas's width over its height.
 * @property {string} title
 * @property {[string, string]} labels Of the x and y axes.
 * @property {[number, string][][]} ticks Along each.
 */

/**
 * Markers if it has `xy`, lines if it has `paths`. A name that starts with "_" is not in the legend.
 * @typedef {object} Layer
 * @property {string} name
 * @property {string[]} colours Repeated as needed. "ink" is the theme's text colour.
 * @property {Point[]} [xy]
 * @property {string} [shape] One of those in markers.js, or "text" for labels alone.
 * @property {boolean} [fall] The markers drop into place from the top.
 * @property {number} [size]
 * @property {string[]} [labels]
 * @property {boolean} [pick]
 * @property {boolean} [drag]
 * @property {Point[][]} [paths]
 * @property {number} [width]
 * @property {boolean} [closed]
 * @property {boolean} [dashed]
 * @property {boolean | number} [filled] A number is the opacity.
 * @property {boolean} [water] The paths are shores.
 * @property {boolean} [scenery] The shape is one of those in backdrop.js.
 * @property {string} [night] Darkens the layers before it, under this caption.
 * @property {number} [lasts] Milliseconds in which the moon crosses, or the markers arrive in turn.
 */

/**
 * @typedef {object} Overlay
 * @property {[number, number, number, number]} bounds
 * @property {number} columns
 * @property {DataView} [rgba] North row first. Absent when there is no overlay.
 * @property {DataView} [hundredths] The value of each cell, if it is to be shown under the cursor.
 * @property {string} [reading] What that value is.
 * @property {string} legend
 * @property {number[][]} ramp Red, green, blue and opacity.
 * @property {boolean} [crisp] Cells are not blended.
 */

/**
 * @typedef {object} Animals
 * @property {string[]} [colours]
 * @property {string[]} labels
 * @property {boolean[]} caught Drawn filled.
 * @property {string} [hollow] One colour for every marker that is not filled.
 * @property {string} [solid] The legend's colour for filled markers.
 * @property {boolean[]} [second] Drawn as triangles; or, of centres, with a dot inside.
 * @property {boolean} [centres] These are activity centres, and not animals.
 * @property {number[]} [sizes] As multiples of the usual size.
 * @property {[string, string]} [states] The legend's names for hollow and filled.
 * @property {[string, string, string?][]} [keys] More legend entries: glyph, name and colour.
 */

/**
 * The captures of the latest occasion.
 * @typedef {object} Flashes
 * @property {[number, number, number][]} [links] An animal's index, then its detector's x and y.
 * @property {number[]} [first] The animals that had not been caught before.
 */

/**
 * @typedef {object} Playback
 * @property {number} [epoch] Changes when the kernel jumps in time, which makes frames stale.
 * @property {number} motion Changes with the rules of movement.
 * @property {number} time The moment that `positions` shows.
 * @property {number} committed Occasions whose captures have been drawn.
 * @property {number} until
 * @property {number} rate Occasions a second.
 * @property {number} [every] The browser reports each multiple of this time; 1 if absent.
 * @property {boolean} playing
 */

/**
 * The browser's request: frames from `after`, now that it has shown everything up to `time`.
 * @typedef {{type: "request", id: string, epoch: number, time: number, after: number | null}} Request
 */

/**
 * The kernel's reply. Its buffer holds float32 x and y, from the scene's origin, for each time.
 * A second buffer may hold a byte for each time and animal, which overrides the animals' `caught`.
 * @typedef {{id: string, epoch: number, times: number[]}} Reply
 */

/**
 * @typedef {object} State
 * @property {Scene} scene
 * @property {Layer[]} layers
 * @property {Overlay} overlay
 * @property {Animals} animals
 * @property {DataView} positions
 * @property {Flashes} flashes
 * @property {Playback} playback
 * @property {number} ticking If not 0, the milliseconds between ticks that are sent to the kernel.
 */

/** @typedef {import("@anywidget/types").AnyModel<State>} Model */

export {};
