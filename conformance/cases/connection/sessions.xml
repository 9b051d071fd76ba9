<!-- Opening and closing connections. -->
<cases point="Connection" section="3.4" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <case name="get_connection gives a session">
    <connect/>
    <holds>/response/Location</holds>
    <holds>/response/Session_context</holds>
  </case>

  <case name="close answers with nothing">
    <connect/>
    <call operation="close"/>
    <holds>/closeResponse</holds>
  </case>
</cases>
