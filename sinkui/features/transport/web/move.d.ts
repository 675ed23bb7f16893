import { element, icon, setText, unpack } from "../../../live/web/dom.js";
import { ICONS } from "../../../live/web/icons.js";
import { THUMBNAIL } from "../../../live/web/pins.js";
import { VIEWS } from "../../../live/web/views.js";
