// The parts of the API's JSON that the console reads. /api/openapi.json describes them in full.

/**
 * @typedef {object} Status
 * @property {string} started
 * @property {{source: string, cap: string | null, state: string, detail: string, banner: string}} amplifier
 * @property {string | null} participant
 * @property {boolean} armed
 * @property {boolean} hasWindow
 * @property {Activity} activity
 * @property {Model | null} model
 * @property {Tuning | null} tuning
 * @property {{kept: Record<string, number>, isTraining: boolean, result: {round: number} | null} | null} training
 * @property {{name: string, isOn: boolean, problem: string}[]} devices
 * @property {{number: number, title: string, ended: string, text: string, error: string | null} | null} last
 */

/**
 * @typedef {object} Activity
 * @property {number} number
 * @property {string} kind
 * @property {string} title
 * @property {string} message
 * @property {string | null} question
 * @property {number | null} progress
 * @property {boolean} paused
 * @property {boolean} canPause
 * @property {boolean} canImagine
 * @property {{name: string, cue: string | null, outcome: {text: string, good: boolean} | null}} phase
 * @property {string} position
 * @property {string} score
 * @property {number | null} level
 * @property {string} obstacle
 * @property {string} warning
 * @property {number | null} latencyP99Ms
 * @property {number} budgetMs
 * @property {string} recording
 * @property {boolean} recordingHasFailed
 */

/**
 * @typedef {object} Model
 * @property {string[]} classes
 * @property {string | null} restClass
 * @property {string[]} channels
 * @property {Verdict | null} verdict
 * @property {CurvePoint[]} curve
 */

/**
 * @typedef {object} CurvePoint
 * @property {number} allowed
 * @property {number} hitRate
 * @property {number} wrongCommandRate
 * @property {number | null} falseActivationsPerMinute
 */

/**
 * @typedef {object} Verdict
 * @property {boolean} usable
 * @property {number} trials
 * @property {number} accuracy
 * @property {number} low
 * @property {number} high
 * @property {string} text
 */

/**
 * @typedef {object} Tuning
 * @property {string} control
 * @property {number | null} falseActivationsPerMinute
 * @property {Record<string, number>} sensitivity
 * @property {Record<string, number>} bias
 * @property {number} smoothingSeconds
 * @property {string[]} droppedChannels
 * @property {boolean} blinded
 */

/**
 * @typedef {object} Quality
 * @property {boolean} ok
 * @property {string} summary
 * @property {Channel[]} channels
 * @property {{name: string, kiloOhms: number, x: number | null, y: number | null}[]} impedances
 */

/**
 * @typedef {object} Channel
 * @property {string} name
 * @property {boolean} ok
 * @property {string} reason
 * @property {number | null} x
 * @property {number | null} y
 * @property {number[]} spectrum
 */

/**
 * @typedef {object} ModelEntry
 * @property {string} id
 * @property {string} name
 * @property {boolean} isCurrent
 * @property {string | null} created
 * @property {string[] | null} classes
 * @property {Verdict | null} verdict
 * @property {string | null} report
 */

/**
 * @typedef {object} ProtocolEntry
 * @property {string} id
 * @property {string} name
 * @property {string} description
 * @property {string[]} classes
 * @property {number} minutes
 * @property {boolean} isBaseline
 * @property {string | null} use
 * @property {string | null} problem
 */

/**
 * @typedef {object} SessionEntry
 * @property {string} id
 * @property {string} start
 * @property {string} state
 * @property {number | null} accuracy
 * @property {string | null} report
 * @property {string[]} recordings
 */

/** @typedef {{id: string, sessions: number, lastDate: string | null, accuracy: number | null}} ParticipantEntry */
/** @typedef {{source: string, name: string, host: string, channels: number, rateHz: number, isSignal: boolean}} Stream */
/** @typedef {{number: number, time: string, text: string, isWarning: boolean}} Message */

export {};
