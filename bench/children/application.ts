// One process of the application. It loads only the database of its own side.
import { runJob } from '../application/jobs.js';
import { printReport } from './report.js';

const [side, job, file] = process.argv.slice(2);
const loading = side === 'sheaf' ? import('../application/on-sheaf.js') : import('../application/on-sqlite.js');
loading.then(async ({ backend }) => printReport(await runJob(backend, JSON.parse(job), file)));
