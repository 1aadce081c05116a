export { starterConfig } from "./starter.ts";
export { type NetSurvey, type Survey, surveyConfig, surveyNetlists } from "./survey.ts";
