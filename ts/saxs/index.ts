export * from './density/index';
