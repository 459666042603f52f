// The sidecar's own types, under the names that the page's JSDoc uses.
/** @typedef {import('../../../http/schemas/status.ts').StatusAnswer} Status */
/** @typedef {import('../../../http/schemas/status.ts').TargetStatus} Target */
/** @typedef {import('../../../http/schemas/status.ts').ProgressAnswer} Progress */
/** @typedef {import('../../../http/schemas/purge.ts').PurgeAnswer} Receipt */
/** @typedef {import('../../../http/schemas/audit.ts').AuditAnswer} LogPage */
/** @typedef {LogPage['purges'][number]} Entry */
/** @typedef {Status['problems'][number]} Problem */
/** @typedef {import('../../../http/schemas/explain.ts').ExplainAnswer} Explanation */
/** @typedef {import('../../../http/schemas/causes.ts').CausesAnswer} Causes */
/** @typedef {import('../../activity.ts').Activity & {dry_run: boolean}} Activity */
/** @typedef {{label: string, tone: 'good' | 'warn' | 'bad' | 'info' | 'plain', icon: string}} Look */
export {};
