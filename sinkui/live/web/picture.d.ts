import { decoded, element, icon } from "./dom.js";
import type { ViewKind } from "./views.js";

export declare const Picture: ViewKind;
