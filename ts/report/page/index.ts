export { facts, figureGrid, paragraph, table, type Column, type Figure } from './blocks';
export { reportPage, type KeyFigure, type Report, type Section } from './report';
