export { facts, figureGrid, paragraph, table, type Column, type Figure } from './blocks';
export { reportPage, reportSections, reportSummary, type KeyFigure, type Report, type Section } from './report';
