export type { Adapter, AdapterName, AdapterSession } from './adapters.js';
export type { BackendName } from './backends.js';
export { type RunOptions, runConformance } from './run.js';
export type { Capability, Scenario } from './scenarios/scenario.js';
export { type StorageEngineOptions, storageEngineTests } from './storage-engine.js';
export { type ConformanceTest, conformanceTests, type SuiteOptions } from './suite.js';
