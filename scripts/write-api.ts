import { writeFileSync } from 'node:fs';
import { snapshots } from './api.js';

for (const [file, text] of Object.entries(snapshots)) writeFileSync(file, await text());
