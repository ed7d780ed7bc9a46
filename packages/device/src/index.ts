export * from './balance.js';
export * from './constants.js';
export * from './contacts.js';
export * from './coupled.js';
export * from './device.js';
export * from './electrons.js';
export * from './options.js';
export * from './profile.js';
