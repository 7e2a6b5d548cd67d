import './style/tokens.css'
import './style/base.css'
import './style/controls.css'
import './style/table.css'
import './style/split.css'
import './style/priorities.css'
import { createApp } from 'vue'
import { followLanguage } from './language/choice'
import { followActivity } from './login/activity'
import { followLogin } from './login/state'
import { arrival } from './pair/arrival'
import { followActiveHost } from './pair/following'
import { followPair } from './pair/state'
import AppShell from './shell/AppShell.vue'
import { router } from './shell/router'
import { followTheme } from './shell/theme'

followTheme()
followActivity()
followPair()
followActiveHost()
void followLogin(arrival?.pass)
void followLanguage().then(() => createApp(AppShell).use(router).mount('#app'))
