<!-- Who gets a session. The case for an unknown user is among the exceptions of the point Connection. -->
<cases point="Access" section="3.7.1" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <case name="Authentication_exception for a wrong password" needs="user">
    <connect><property name="password">not the password</property></connect>
    <fault type="Authentication_exception"/>
  </case>

  <case name="a fault for a call without a session" needs="user">
    <call operation="query" session="none"><query xsi:type="svc:Item_query"/></call>
    <fault/>
  </case>
</cases>
