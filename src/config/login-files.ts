export { loginFilesOf } from '../engines/index.js';
